//! The `omega` program.

#[global_allocator]
static ALLOCATOR: omega::cli::HugePages = omega::cli::HugePages;

fn main() -> std::process::ExitCode {
    omega::cli::main(std::env::args_os()).into()
}
