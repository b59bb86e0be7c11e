/* A stand-in for libhackrf with two radios. Like the real one, it calls back
 * from a thread of its own. */
#include <libhackrf/hackrf.h>

#include "standin.h"

enum { TRANSFER_LEN = 262144 };

struct hackrf_device {
	int index;
	double rate;
	hackrf_sample_block_cb_fn callback;
	void *context;
	pthread_t thread;
	atomic_int streaming, stopped;
};

static char *serials[] = {"0000000000000000a06063c8234e925f", "0000000000000000457863dc2b1f00aa"}, *unreadable[2];

int hackrf_init() { return HACKRF_SUCCESS; }

hackrf_device_list_t *hackrf_device_list()
{
	hackrf_device_list_t *list = calloc(1, sizeof *list);
	list->serial_numbers = denied ? unreadable : serials;
	list->devicecount = plugged;
	list->usb_devicecount = 9;
	return list;
}

void hackrf_device_list_free(hackrf_device_list_t *list) { free(list); }

int hackrf_device_list_open(hackrf_device_list_t *list, int index, hackrf_device **dev)
{
	if (denied || busy)
		return HACKRF_ERROR_LIBUSB;
	*dev = calloc(1, sizeof **dev);
	(*dev)->index = index;
	return note("open %d;", index);
}

const char *hackrf_error_name(enum hackrf_error code) { return code == HACKRF_ERROR_LIBUSB ? "Resource busy" : "unknown"; }

int hackrf_set_freq(hackrf_device *dev, const uint64_t hz) { return note("freq %llu;", (unsigned long long)hz); }
int hackrf_set_sample_rate(hackrf_device *dev, const double hz) { return note("rate %.0f;", dev->rate = hz); }
int hackrf_set_baseband_filter_bandwidth(hackrf_device *dev, const uint32_t hz) { return note("filter %u;", hz); }
int hackrf_set_lna_gain(hackrf_device *dev, uint32_t db) { return note("lna %u;", db); }
int hackrf_set_vga_gain(hackrf_device *dev, uint32_t db) { return note("vga %u;", db); }
int hackrf_set_amp_enable(hackrf_device *dev, const uint8_t on) { return note("amp %d;", on); }
int hackrf_set_antenna_enable(hackrf_device *dev, const uint8_t on) { return note("bias %d;", on); }

static void *receive(void *arg)
{
	hackrf_device *dev = arg;
	hackrf_transfer transfer = {dev, calloc(1, TRANSFER_LEN + 512), TRANSFER_LEN + 512, TRANSFER_LEN, dev->context, NULL};
	struct timespec clock;
	clock_gettime(CLOCK_MONOTONIC, &clock);
	do
		sample(&clock, dev->rate, transfer.buffer, TRANSFER_LEN);
	while (!dev->stopped && dev->index < plugged && dev->callback(&transfer) == 0);
	free(transfer.buffer);
	dev->streaming = 0;
	return NULL;
}

int hackrf_start_rx(hackrf_device *dev, hackrf_sample_block_cb_fn callback, void *context)
{
	dev->callback = callback, dev->context = context, dev->streaming = 1;
	return pthread_create(&dev->thread, NULL, receive, dev) ? HACKRF_ERROR_THREAD : HACKRF_SUCCESS;
}

int hackrf_is_streaming(hackrf_device *dev) { return dev->streaming ? HACKRF_TRUE : HACKRF_ERROR_STREAMING_STOPPED; }

int hackrf_stop_rx(hackrf_device *dev)
{
	dev->stopped = 1;
	if (dev->callback)
		pthread_join(dev->thread, NULL);
	return HACKRF_SUCCESS;
}

int hackrf_close(hackrf_device *dev)
{
	note(dev->streaming ? "MISUSE: close while streaming;" : "close;");
	free(dev);
	return HACKRF_SUCCESS;
}
