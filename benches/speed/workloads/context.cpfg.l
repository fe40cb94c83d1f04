/* context.grow in the notation of cpfg. */
Lsystem: 1
seed: 1
derivation length: 29
ignore: +
axiom: TTTTTTTTTTTTTTTT
I(p) < I(c) --> I(0.5*(p+c)+ran(0.1))
I(p) < A : ran(1) < 0.32 --> I(p)[+I(0)A]A
T --> I(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)AI(1)A
endlsystem
