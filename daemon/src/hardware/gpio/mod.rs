//! A panel's GPIO lines: sharing and driving them.

mod line;
mod pool;
mod port;

pub use pool::Pool;
pub use port::GpioPort;
