fn main() -> std::process::ExitCode {
    beweight::__private::main(std::env::args_os()).into()
}
