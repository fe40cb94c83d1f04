/* tree.grow in the notation of cpfg. */
#define Q 0.5

Lsystem: 1
derivation length: 20
Axiom: A(100,30)
A(s,w) : s >= 0 --> !(w)F(s)[+(30)/(137)A(s*0.8,w*Q^0.5)][+(-30)/(137)A(s*0.8,w*(1-Q)^0.5)]
endlsystem
