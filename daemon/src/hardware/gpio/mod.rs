//! A panel's GPIO lines: finding, sharing and driving them.

mod line;
mod lookup;
mod pool;
mod port;

pub use lookup::Controllers;
pub use pool::Pool;
pub use port::GpioPort;

/// The system's error behind one of gpiocdev's.
fn os_error(error: gpiocdev::Error) -> std::io::Error {
    match error {
        gpiocdev::Error::Os(errno) | gpiocdev::Error::Uapi(_, gpiocdev_uapi::Error::Os(errno)) => {
            std::io::Error::from_raw_os_error(errno.0)
        }
        other => std::io::Error::other(other),
    }
}
