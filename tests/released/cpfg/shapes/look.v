angle increment: 40
initial color: 1
color increment: 1
initial line width: 0.2 shaded
line width increment: 0.05
line style: cylinder
initial scale: 1
scale multiplier: 1.5
tapered lines: on
tropism: T: 0 -1 0 A: 20 E: 0.05 S: 0.05
torque: T: 0 0 1 E: 0.1
surface: p patch.s 1.5
tsurface: t wedge.ray 0.5
contour: 1 section.con
curve: section.con
function: taper.func
