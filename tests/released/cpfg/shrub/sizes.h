#define RATIO 0.7
#ifndef SMALLEST
#define SMALLEST 0.5
#endif
