// thicket.grow in the notation of lpfg, which has no weights and no normal deviates of its own.
#include <cmath>
#include <lpfgall.h>

module T(float);
module A(float);
module I(float);
module P(float, float);
module L(float);

// Marsaglia's polar method.
float normal(float mean, float deviation) {
    float x, y, square;
    do {
        x = ran(2) - 1;
        y = ran(2) - 1;
        square = x * x + y * y;
    } while (square >= 1 || square == 0);
    return mean + deviation * x * std::sqrt(-2 * std::log(square) / square);
}

derivation length: 40;
axiom: Down(90) T(4096);

A(v): {
    float drawn = ran(1);
    if (v < 1) {
        if (drawn < 0.5f) {
            produce Down(ran(60)) P(2 + ran(3), std::sqrt(v));
        }
    } else if (drawn < 0.4f) {
        produce I(v) A(v * (0.8f + ran(0.15f)));
    } else if (drawn < 0.8f) {
        produce I(v) SB Down(normal(40, 8)) A(v * 0.55f) EB A(v * 0.8f);
    }
}

decomposition:
maximum depth: 20;

T(n): {
    if (n > 1) {
        produce T(n / 2) Left(ran(360)) f(std::sqrt(n)) T(n / 2);
    }
    produce SB Down(normal(-90, 12)) A(12) EB;
}
I(v): {
    produce SetWidth(0.03f * std::pow(v, 0.6f)) RollR(normal(137.5f, 10)) F(0.4f * std::pow(v, 0.3f));
}
P(n, s): {
    if (n > 1) {
        produce F(0.2f * s) SB Left(normal(70, 6)) L(s) EB SB Right(normal(70, 6)) L(s) EB
            P(n - 1, 0.9f * s);
    }
    produce L(s);
}
