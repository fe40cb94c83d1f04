// spray.grow in the notation of lpfg.
#include <cmath>
#include <lpfgall.h>
derivation length: 1;
module S; module A(float); module K(float,float); module L(float);
axiom: S;
S: { produce A(600000); }
decomposition:
maximum depth: 100;
A(v): { if (v>1) produce F(powf(v,0.3f)) RollR(ran(360)) K(v,0.2f+ran(0.3f)); produce L(v); }
K(v,s): { produce SB Left(40) A(v*s) EB Right(20*s) A(v*(1-s)); }
