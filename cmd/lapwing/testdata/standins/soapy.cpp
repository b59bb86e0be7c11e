// A radio for the real SoapySDR. It plays the cs16 file that STANDIN_SAMPLES names,
// and prints its settings.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Registry.hpp>
#include <cstdio>
#include <cstdlib>

using namespace SoapySDR;

struct StandIn : Device {
	FILE *file = fopen(getenv("STANDIN_SAMPLES"), "rb");
	double rate = 0;

	void setSampleRate(const int, const size_t, const double r) override { fprintf(stderr, "rate=%.0f ", rate = r); }
	double getSampleRate(const int, const size_t) const override { return rate; }
	void setFrequency(const int, const size_t, const double f, const Kwargs &) override { fprintf(stderr, "freq=%.0f ", f); }
	Stream *setupStream(const int, const std::string &format, const std::vector<size_t> &, const Kwargs &) override {
		fprintf(stderr, "format=%s ", format.c_str());
		return reinterpret_cast<Stream *>(this);
	}
	int readStream(Stream *, void *const *buffers, const size_t count, int &, long long &, const long) override {
		int read = fread(buffers[0], 4, count - 1, file); // Real drivers seldom fill the buffer.
		return read > 0 ? read : SOAPY_SDR_STREAM_ERROR;
	}
};

static Registry registry(
	"standin", [](const Kwargs &) { return KwargsList{Kwargs{}}; }, [](const Kwargs &) -> Device * { return new StandIn; },
	SOAPY_SDR_ABI_VERSION);
