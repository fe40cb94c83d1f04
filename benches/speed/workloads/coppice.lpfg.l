// coppice.grow in the notation of lpfg.
#include <cmath>
#include <lpfgall.h>
derivation length: 40;
module A; module I;
axiom: A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A A ;
A: { if (ran(1)<0.22f) produce I SB Left(ran(60)) A EB A; produce I A; }
F(x): { produce F(x*(1+ran(0.05f))); }
SetWidth(w): { produce SetWidth(w*1.03f); }
decomposition:
maximum depth: 100;
I: { produce SetWidth(0.1f) F(1) RollR(ran(360)); }
