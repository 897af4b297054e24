//! The `volkov` program.

fn main() -> std::process::ExitCode {
    volkov::command_line()
}
