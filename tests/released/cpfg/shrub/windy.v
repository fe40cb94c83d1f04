angle factor: 6
initial line width: 2 pixels
tropism direction: 1,0,0
initial elasticity: 0.2
