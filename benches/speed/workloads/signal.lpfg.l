// signal.grow in the notation of lpfg. The modules L, R and T stand for +, - and /, and store no angle.
#include <lpfgall.h>

module I(float);
module A;
module L;
module R;
module T;

derivation length: 45;
ignore: L R T;
axiom: I(1) A;

I(below) < I(c): { produce I((below + c) / 2); }
I(c) < A: {
    if (c > 0.3f) {
        produce T SB L I(0) A EB SB R I(0) A EB;
    }
}
