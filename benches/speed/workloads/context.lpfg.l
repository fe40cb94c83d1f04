// context.grow in the notation of lpfg.
#include <cmath>
#include <lpfgall.h>
derivation length: 29;
module T; module A; module P; module I(float);
ignore: P;
axiom: T T T T T T T T T T T T T T T T;
I(p) < I(c): { produce I(0.5f*(p+c)+ran(0.1f)); }
I(p) < A: { if (ran(1)<0.32f) produce I(p) SB P I(0) A EB A; }
T: { for (int shoot = 0; shoot < 16; shoot++) nproduce I(1) A; produce; }
