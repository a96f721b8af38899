fn main() -> std::process::ExitCode {
    smtidx::cli::main()
}
