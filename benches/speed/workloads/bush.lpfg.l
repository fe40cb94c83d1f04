// bush.grow in the notation of lpfg. Its own F, Left and Right each store a number, so the modules
// I, L and R stand for them, and the word has no parameters, as in the other two notations.
#include <lpfgall.h>

module X;
module I;
module L;
module R;

derivation length: 13;
axiom: X;

X: { produce I SB L X EB SB R X EB I X; }
I: { produce I I; }
