/* A stand-in for librtlsdr with two radios: a plain one, and one that the test
 * chooses. It is as strict as the real one about the order of calls, and notes
 * any misuse. VERSION is 0 for Debian 12's, 1 for osmocom 2.0 and 2 for the
 * RTL-SDR Blog's. With RECORDING, the second radio is a Blog V4 that hears that
 * cu8 file again and again: as it is at a gain of 8.7 dB, and louder at more. */
#include <rtl-sdr.h>

#include "standin.h"

struct rtlsdr_dev {
	int index, gain, ppm, manual, was_reset, direct;
	uint32_t freq, rate;
	atomic_int reading, cancelled;
};

static const int gains[] = {0, 9, 87, 166, 197, 207, 402, 496};

/* A library holds the names of the models that it knows, and no others. */
const char *const standin_models[] = {
#if VERSION >= 1
	"Blog V4",
#endif
#if VERSION >= 2
	"Blog V4L",
#endif
	NULL};

static char second_product[256];
static atomic_int second_tuner;

void standin_choose(const char *product, int tuner)
{
	strcpy(second_product, product);
	second_tuner = tuner;
}

#ifdef RECORDING
#include <math.h>

__attribute__((constructor)) static void plug_in_v4(void) { standin_choose("Blog V4", RTLSDR_TUNER_R828D); }

static void hear(rtlsdr_dev_t *dev, uint8_t *buffer, uint32_t length)
{
	static FILE *recording;
	if (!recording)
		recording = fopen(RECORDING, "rb");
	size_t got = fread(buffer, 1, length, recording);
	if (got < length) {
		rewind(recording);
		got += fread(buffer + got, 1, length - got, recording);
	}
	uint8_t amplified[256];
	for (int level = 0; level < 256; level++)
		amplified[level] = fmin(255, fmax(0, 128 + (level - 127.5) * pow(10, (dev->gain - 87) / 200.0)));
	for (size_t i = 0; i < got; i++)
		buffer[i] = amplified[buffer[i]];
}
#else
static void hear(rtlsdr_dev_t *dev, uint8_t *buffer, uint32_t length) {}
#endif

uint32_t rtlsdr_get_device_count(void) { return plugged; }

int rtlsdr_get_device_usb_strings(uint32_t index, char *maker, char *product, char *serial)
{
	if (denied)
		return -3;
	memset(maker, 0, 256), memset(product, 0, 256), memset(serial, 0, 256);
	strcpy(maker, index ? "RTLSDRBlog" : "Realtek");
	strcpy(product, index ? second_product : "RTL2838UHIDIR");
	strcpy(serial, index ? "finish" : "00000001");
	return 0;
}

int rtlsdr_open(rtlsdr_dev_t **dev, uint32_t index)
{
	if (index >= (uint32_t)plugged)
		return -1;
	if (busy == 2) /* the television driver cannot be detached */
		return 0;
	if (denied || busy == 1)
		return denied ? -3 : -6;
	*dev = calloc(1, sizeof **dev);
	(*dev)->index = index;
	return note("open %u;", index);
}

int rtlsdr_close(rtlsdr_dev_t *dev)
{
	note(dev->reading ? "MISUSE: close while reading;" : "close;");
	free(dev);
	return 0;
}

enum rtlsdr_tuner rtlsdr_get_tuner_type(rtlsdr_dev_t *dev) { return dev->index ? second_tuner : RTLSDR_TUNER_R820T; }

int rtlsdr_get_tuner_gains(rtlsdr_dev_t *dev, int *list)
{
	if (list)
		memcpy(list, gains, sizeof gains);
	return sizeof gains / sizeof *gains;
}

int rtlsdr_set_center_freq(rtlsdr_dev_t *dev, uint32_t hz)
{
	if (VERSION == 2 && dev->index == 0 && hz < 24000000)
		dev->direct = 2;
	return note("freq %u;", dev->freq = hz);
}

int rtlsdr_get_direct_sampling(rtlsdr_dev_t *dev) { return dev->direct; }
int rtlsdr_set_sample_rate(rtlsdr_dev_t *dev, uint32_t hz) { return note("rate %u;", dev->rate = hz); }
int rtlsdr_set_tuner_bandwidth(rtlsdr_dev_t *dev, uint32_t hz) { return dev->freq ? note("bandwidth %u;", hz) : -1; }
int rtlsdr_set_direct_sampling(rtlsdr_dev_t *dev, int on) { return note("direct %d;", dev->direct = on); }
int rtlsdr_set_agc_mode(rtlsdr_dev_t *dev, int on) { return note("agc %d;", on); }
int rtlsdr_set_tuner_gain_mode(rtlsdr_dev_t *dev, int manual) { return dev->manual = manual, 0; }
int rtlsdr_set_tuner_gain(rtlsdr_dev_t *dev, int gain) { return dev->manual ? note("gain %d;", dev->gain = gain) : -1; }
int rtlsdr_set_bias_tee(rtlsdr_dev_t *dev, int on) { return note("bias %d;", on); }
int rtlsdr_reset_buffer(rtlsdr_dev_t *dev) { return dev->was_reset = 1, 0; }

int rtlsdr_set_freq_correction(rtlsdr_dev_t *dev, int ppm)
{
	if (ppm == dev->ppm)
		return -2;
	return dev->freq ? note("ppm %d;", dev->ppm = ppm) : -1;
}

int rtlsdr_read_async(rtlsdr_dev_t *dev, rtlsdr_read_async_cb_t callback, void *context, uint32_t buffers, uint32_t length)
{
	/* Linux lets a program have 16 MB of USB buffers. */
	if (!dev->was_reset || length % 16384 || buffers * length > 8 << 20)
		return note("MISUSE: read;"), -1;
	uint8_t *buffer = malloc(length);
	struct timespec clock;
	clock_gettime(CLOCK_MONOTONIC, &clock);
	for (dev->reading = 1; !dev->cancelled && dev->index < plugged;) {
		sample(&clock, dev->rate, buffer, length);
		hear(dev, buffer, length);
		if (busy != 3) /* unplugged, without a word */
			callback(buffer, length, context);
	}
	free(buffer);
	dev->reading = 0;
	return dev->cancelled ? 0 : -4;
}

int rtlsdr_cancel_async(rtlsdr_dev_t *dev)
{
	if (!dev->reading)
		return -2;
	dev->cancelled = 1;
	return 0;
}
