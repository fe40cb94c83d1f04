// tree.grow in the notation of lpfg.
#include <cmath>
#include <lpfgall.h>

const float q = 0.5f;

module A(float, float);

derivation length: 20;
axiom: A(100, 30);

A(s, w): {
    if (s >= 0) {
        produce SetWidth(w) F(s)
            SB Left(30) RollR(137) A(s * 0.8f, w * std::pow(q, 0.5f)) EB
            SB Left(-30) RollR(137) A(s * 0.8f, w * std::pow(1 - q, 0.5f)) EB;
    }
}
