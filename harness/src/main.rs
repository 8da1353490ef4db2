//! The `dagt` command.

fn main() -> std::process::ExitCode {
    dagt::Registry::new().main()
}
