// Stands in for libairspy under the real airspy_rx. It plays the cs16 file that
// STANDIN_SAMPLES names, and prints its settings.
#include <libairspy/airspy.h>
#include <stdio.h>
#include <stdlib.h>

static airspy_sample_block_cb_fn deliver;

int airspy_open(struct airspy_device **device) { *device = (void *)&deliver; return 0; }
int airspy_open_sn(struct airspy_device **device, uint64_t serial) { fprintf(stderr, "serial=%llu ", (unsigned long long)serial); return airspy_open(device); }
int airspy_close(struct airspy_device *d) { return 0; }
int airspy_stop_rx(struct airspy_device *d) { return 0; }
int airspy_board_partid_serialno_read(struct airspy_device *d, airspy_read_partid_serialno_t *id) { return 0; }
int airspy_start_rx(struct airspy_device *d, airspy_sample_block_cb_fn callback, void *context) { deliver = callback; return 0; }

int airspy_get_samplerates(struct airspy_device *d, uint32_t *rates, const uint32_t count) {
	if (count == 0) {
		rates[0] = 2;
	} else {
		rates[0] = 10000000;
		rates[1] = 2500000;
	}
	return 0;
}

#define SETTING(name, type) \
	int airspy_set_##name(struct airspy_device *d, type value) { fprintf(stderr, #name "=%u ", (unsigned)value); return 0; }
SETTING(sample_type, enum airspy_sample_type)
SETTING(samplerate, uint32_t)
SETTING(freq, const uint32_t)
SETTING(rf_bias, uint8_t)
SETTING(linearity_gain, uint8_t)
SETTING(sensitivity_gain, uint8_t)
SETTING(lna_gain, uint8_t)
SETTING(mixer_gain, uint8_t)
SETTING(vga_gain, uint8_t)
SETTING(packing, uint8_t)

int airspy_is_streaming(struct airspy_device *d) {
	static int16_t samples[1 << 16][2];
	static FILE *file;
	if (file == NULL) {
		file = fopen(getenv("STANDIN_SAMPLES"), "rb");
	}
	airspy_transfer transfer = {.samples = samples, .sample_type = AIRSPY_SAMPLE_INT16_IQ};
	while ((transfer.sample_count = fread(samples, sizeof samples[0], 1 << 16, file)) > 0) {
		deliver(&transfer);
	}
	return 0;
}
