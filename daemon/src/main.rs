use std::process::ExitCode;

fn main() -> ExitCode {
    frontpaneld::main()
}
