/* signal.grow in the notation of cpfg. */
Lsystem: 1
derivation length: 45
ignore: +-/
Axiom: I(1)A
I(below) < I(c) --> I((below+c)/2)
I(c) < A : c > 0.3 --> /[+I(0)A][-I(0)A]
endlsystem
