//! The `lcd-cosim` binary.

fn main() -> std::process::ExitCode {
    lcd_cosim::cli::main()
}
