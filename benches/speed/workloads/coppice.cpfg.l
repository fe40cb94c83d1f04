/* coppice.grow in the notation of cpfg. */
Lsystem: 1
seed: 1
derivation length: 40
axiom: AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA
A --> I[+(ran(60))A]A : 0.22
A --> IA : 0.78
F(x) --> F(x*(1+ran(0.05)))
!(w) --> !(w*1.03)
decomposition
maximum depth: 100
I --> !(0.1)F(1)/(ran(360))
endlsystem
