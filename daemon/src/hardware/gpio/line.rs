//! One requested line, on either GPIO uAPI.
//!
//! Each line is a request of its own: a request covers one controller, and changing the
//! direction of one line would reapply all the others.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;

use frontpanel_linux::lookup::{CONSUMER, LineId, os_error};
use gpiocdev::line::{Bias, Value};
use gpiocdev::{AbiVersion, Chip, Request};
use gpiocdev_uapi::v2::{self, LineFlags};

pub struct Line {
    id: LineId,
    handle: Handle,
    is_output: bool,
}

enum Handle {
    /// The request's raw descriptor. `Request::reconfigure` would allocate, and DIO changes
    /// direction twice for every key read.
    V2(File),
    /// Long-term kernels that lack uAPI v2 can neither reconfigure nor bias a line, so changing
    /// direction takes a new request. `None` if that request failed.
    V1(Option<Request>),
}

impl Line {
    /// Requests the line as an output at `level`, or as an input if that is `None`.
    pub fn request(id: &LineId, level: Option<bool>) -> io::Result<Line> {
        let abi = Chip::from_path(id.path())
            .and_then(|chip| chip.detect_abi_version())
            .map_err(os_error)?;
        let request = request(id, abi, level)?;
        let handle = match abi {
            AbiVersion::V2 => Handle::V2(request.as_fd().try_clone_to_owned()?.into()),
            AbiVersion::V1 => Handle::V1(Some(request)),
        };
        Ok(Line { id: id.clone(), handle, is_output: level.is_some() })
    }

    #[inline]
    pub fn drive(&mut self, high: bool) -> io::Result<()> {
        if !self.is_output {
            return self.set_direction(Some(high));
        }
        match &self.handle {
            Handle::V2(file) => v2::set_line_values(file, &level(high)).map_err(uapi_error),
            Handle::V1(request) => held(request)?.set_lone_value(high.into()).map_err(os_error),
        }
    }

    pub fn release(&mut self) -> io::Result<()> {
        if self.is_output { self.set_direction(None) } else { Ok(()) }
    }

    pub fn sample(&self) -> io::Result<bool> {
        match &self.handle {
            Handle::V2(file) => {
                let mut values = level(false);
                v2::get_line_values(file, &mut values).map_err(uapi_error)?;
                Ok(values.bits & 1 != 0)
            }
            Handle::V1(request) => {
                Ok(held(request)?.lone_value().map_err(os_error)? == Value::Active)
            }
        }
    }

    fn set_direction(&mut self, output: Option<bool>) -> io::Result<()> {
        match &mut self.handle {
            Handle::V2(file) => {
                let flags = if output.is_some() {
                    LineFlags::OUTPUT
                } else {
                    LineFlags::INPUT | LineFlags::BIAS_PULL_UP
                };
                let mut config = v2::LineConfig { flags, ..v2::LineConfig::default() };
                if let Some(high) = output {
                    config.add_values(&level(high));
                }
                v2::set_line_config(file, config).map_err(uapi_error)?;
            }
            Handle::V1(slot) => {
                *slot = None;
                *slot = Some(request(&self.id, AbiVersion::V1, output)?);
            }
        }
        self.is_output = output.is_some();
        Ok(())
    }
}

fn request(id: &LineId, abi: AbiVersion, level: Option<bool>) -> io::Result<Request> {
    let mut builder = Request::builder();
    builder.on_chip(id.path()).with_consumer(CONSUMER).using_abi_version(abi).with_line(id.offset);
    match level {
        Some(high) => builder.as_output(high.into()),
        // A pull-up is requested because the module's own is gone when it is unplugged. Many
        // kernels ignore the request.
        None => builder.as_input().with_bias((abi == AbiVersion::V2).then_some(Bias::PullUp)),
    };
    builder.request().map_err(os_error)
}

fn level(high: bool) -> v2::LineValues {
    v2::LineValues { bits: high.into(), mask: 1 }
}

fn held(request: &Option<Request>) -> io::Result<&Request> {
    request.as_ref().ok_or_else(|| io::ErrorKind::NotConnected.into())
}

fn uapi_error(error: gpiocdev_uapi::Error) -> io::Error {
    match error {
        gpiocdev_uapi::Error::Os(errno) => io::Error::from_raw_os_error(errno.0),
        other @ gpiocdev_uapi::Error::UnderRead(_) => io::Error::other(other),
    }
}
