-1 1 0 3 0 0.6
CONTACT POINT X: 0 Y: 0 Z: 0
END POINT X: 0 Y: 3 Z: 0
HEADING X: 0 Y: 1 Z: 0
UP X: 0 Y: 0 Z: 1
SIZE: 3
Blade
TOP COLOR: 0 DIFFUSE: 0.00 BOTTOM COLOR: 0 DIFFUSE: 0.00
AL: ~ A: ~ AR: ~
L: ~ R: ~
BL: ~ B: ~ BR: ~
-0.2 0 0  -0.1 0 0  0.1 0 0  0.2 0 0
-1 1 0.6  -0.3 1 0  0.3 1 0  0.9 1 0.5
-1 2 0.6  -0.3 2 0  0.3 2 0  0.8 2 0.4
-0.2 3 0  -0.1 3 0  0.1 3 0  0.2 3 0
