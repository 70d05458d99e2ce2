//! The `omega` program.

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: omega::cli::HugePages = omega::cli::HugePages;

fn main() -> std::process::ExitCode {
    // The solver's library reserves a stack of 1 GiB for a worker that Omega leaves idle, which fails under
    // `ulimit -v`. This variable is its only setting for that.
    // SAFETY: no other thread exists yet, so nothing reads the environment meanwhile.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", "1048576") };
    omega::cli::main(wild::args_os()).into()
}
