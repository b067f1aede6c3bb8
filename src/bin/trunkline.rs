//! The command line.

fn main() -> std::process::ExitCode {
    trunkline::unstable::cli_main()
}
