/* spray.grow in the notation of cpfg. */
Lsystem: 1
seed: 1
derivation length: 1
axiom: S
S --> A(600000)
decomposition
maximum depth: 100
A(v) : v > 1 --> F(v^0.3)/(ran(360))K(v,0.2+ran(0.3))
A(v) --> L(v)
K(v,s) --> [+(40)A(v*s)]-(20*s)A(v*(1-s))
endlsystem
