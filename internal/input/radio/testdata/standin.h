/* What the two stand-in libraries share. The tests steer them with standin_set
 * and read back the calls with standin_log. */
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static atomic_int plugged = 2; /* how many radios there are */
static atomic_int denied;      /* the user lacks permission */
static atomic_int busy;        /* another program has them */

static pthread_mutex_t log_lock = PTHREAD_MUTEX_INITIALIZER;
static char calls[1 << 16], calls_read[1 << 16];

void standin_set(int new_plugged, int new_denied, int new_busy)
{
	plugged = new_plugged;
	denied = new_denied;
	busy = new_busy;
}

/* Returns the calls since it was last asked. */
const char *standin_log(void)
{
	pthread_mutex_lock(&log_lock);
	strcpy(calls_read, calls);
	calls[0] = 0;
	pthread_mutex_unlock(&log_lock);
	return calls_read;
}

static int note(const char *format, ...)
{
	va_list args;
	va_start(args, format);
	pthread_mutex_lock(&log_lock);
	size_t used = strlen(calls);
	vsnprintf(calls + used, sizeof calls - used, format, args);
	pthread_mutex_unlock(&log_lock);
	va_end(args);
	return 0;
}

/* Waits until a buffer's worth of time has passed, and fills it with a count of bytes. */
static void sample(struct timespec *clock, double rate, uint8_t *buffer, uint32_t length)
{
	long long nanos = clock->tv_nsec + (long long)(length / 2 / rate * 1e9);
	clock->tv_sec += nanos / 1000000000;
	clock->tv_nsec = nanos % 1000000000;
	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, clock, NULL))
		;
	for (uint32_t i = 0; i < length; i++)
		buffer[i] = i;
}
