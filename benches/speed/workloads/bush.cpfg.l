/* bush.grow in the notation of cpfg. */
Lsystem: 1
derivation length: 13
Axiom: X
X --> F[+X][-X]FX
F --> FF
endlsystem
