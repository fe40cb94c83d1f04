/* thicket.grow in the notation of cpfg. It does not decompose the axiom, so that takes a step. */
Lsystem: 1
seed: 1
derivation length: 41
Axiom: S
S --> &(90)T(4096)
A(v) : v >= 1 --> I(v)A(v*(0.8+ran(0.15))) : 0.4
A(v) : v >= 1 --> I(v)[&(nran(40,8))A(v*0.55)]A(v*0.8) : 0.4
A(v) : v >= 1 --> A(v) : 0.2
A(v) : v < 1 && ran(1) < 0.5 --> &(ran(60))P(2+ran(3),v^0.5)
decomposition
maximum depth: 20
T(n) : n > 1 --> T(n/2)+(ran(360))f(n^0.5)T(n/2)
T(n) --> [&(nran(-90,12))A(12)]
I(v) --> !(0.03*v^0.6)/(nran(137.5,10))F(0.4*v^0.3)
P(n,s) : n > 1 --> F(0.2*s)[+(nran(70,6))L(s)][-(nran(70,6))L(s)]P(n-1,0.9*s)
P(n,s) --> L(s)
endlsystem
