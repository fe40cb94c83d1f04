/* The preprocessor, statements, contexts, probabilities, queries and a sub-L-system. */
#include "sizes.h"
#define STEPS 6
#define SPREAD 35.0
#define shorter(s) (s*RATIO)

Lsystem: 1
seed: 7
define: { array turn[3] = {80, 140, 110}; }
Start: { forks = 0; age = 0; }
StartEach: { age = age + 1; }
EndEach: { if (forks > 1000) { stop(0); } }
End: { printf("forks: %.0f\n", forks); }
derivation length: STEPS
ignore: +-/&
Axiom: S(1)F(1)?P(0,0,0)A(2)[&?(2,0.5)X$][-F(1)CF(2)]

A(s) : s > SMALLEST { forks = forks + 1; } --> F(s)/(turn[forks%3])[+(SPREAD)A(shorter(s))]?H(0,0,0)A(s*0.9) : 2
A(s) : s > SMALLEST --> F(s)[-(nran(SPREAD,4))B(ran(1)+bran(2,3)+biran(4,0.5))]A(shorter(s)) : 1
S(t) < F(s) --> F(s+t/10) : 1
?P(x,y,z) < F(s) : { n = 0; while (n < y) { n = n + 1; } do { n = n + 1; } while (0); } n > 0 --> F(s+n/100) : 1
#if STEPS > 3
C : age == 4 --> % : 1
#else
C --> CF : 1
#endif

decomposition
maximum depth: 2
B(s) : s > 1 --> F(0.3)B(s-1)

homomorphism
A(s) --> ;@O(s/4)
endlsystem

Lsystem: 2
derivation length: 1
Axiom: X
X --> F[+X]F
endlsystem
