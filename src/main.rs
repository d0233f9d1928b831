fn main() -> std::process::ExitCode {
    gentzen::run_command_line()
}
