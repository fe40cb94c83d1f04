//! The curve editor and the plot.
