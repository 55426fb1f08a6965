// A C interface to zita-convolver, for the benchmark alone.

#include <sched.h>
#include <string.h>
#include <unistd.h>
#include <zita-convolver.h>

static const unsigned BLOCK = 64;

extern "C" Convproc *zita_new(unsigned inputs, unsigned outputs, unsigned taps, unsigned longest_partition,
                              bool vector_mode, float *filters) {
    Convproc *convolver = new Convproc;
    convolver->set_options(Convproc::OPT_FFTW_MEASURE | (vector_mode ? Convproc::OPT_VECTOR_MODE : 0));
    int failed = convolver->configure(inputs, outputs, taps, BLOCK, BLOCK, longest_partition, 1.0f);
    for (unsigned path = 0; path < inputs * outputs && !failed; path++)
        failed = convolver->impdata_create(path % inputs, path / inputs, 1, filters + path * taps, 0, taps);
    if (failed || convolver->start_process(0, SCHED_OTHER)) {
        delete convolver;
        return nullptr;
    }
    // Its threads report that they run only after a moment, and it skips their work until then.
    usleep(20000);
    return convolver;
}

extern "C" void zita_process(Convproc *convolver, const float *input, unsigned inputs, float *output,
                             unsigned outputs) {
    for (unsigned i = 0; i < inputs; i++) memcpy(convolver->inpdata(i), input + i * BLOCK, BLOCK * sizeof(float));
    convolver->process(true);
    for (unsigned o = 0; o < outputs; o++) memcpy(output + o * BLOCK, convolver->outdata(o), BLOCK * sizeof(float));
}

extern "C" void zita_free(Convproc *convolver) { delete convolver; }
