angle increment: 30
initial color: 1
color increment: 1
initial line width: 0.1 shaded
line style: cylinder
viewpoint: 1,0.5,2
view reference point: 0,0,0
projection: perspective
tropism: T: 0 -1 0 E: 0.1 S: 0.02
