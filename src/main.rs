fn main() -> std::process::ExitCode {
    qfs::run_command_line()
}
