/* cpfg's own turtle commands, with surfaces, a contour, a function and a curve. */
Lsystem: 1
derivation length: 2
Axiom: F[+M][-S][&T][^B]F?L(0,0,0)?U(0,0,0)
M --> F@D(2)F@DiF@DdF/(30)@vF@R(1,2,3)F@M(3,1,2)F#F!F;F,F|f@Ts(1,0.3)F@Ti(1)F@Td(1)F_(0.2)F
S --> ;(2)~p(0.8)~tF@O(0.5)f@o(0.3)f@c(0.6)f@bc(0.5)f@bo(0.5){.f+f+f}
T --> ;(3)@#(1)@Gsf+@Gc(3)@Gt(1,1.4)@Tpf@Tf@Ge(2)@#(0)@!(5){(1).f+f}(1)
B --> F(func(1,0.3))+(20*curveX(1,0.4))F(curveY(1,0.6)+1)F(curveZ(1,0.5)+curveGAL(1)/10)P
P --> @PS(0)@PC(0,0,0)f@PC(0,0,3)+(90)f@PC(0,3,3)+(90)f@PC(0,3,0)@PD(0,3,3)
endlsystem
