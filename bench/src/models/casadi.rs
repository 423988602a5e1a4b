//! CasADi: its interpreter in a process of its own, and its generated C in this one.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{self, Child, ChildStdout, Command, Stdio};
use std::str::FromStr;
use std::{env, fs, mem, ptr};

use crate::Fallible;

unsafe extern "C" {
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

/// Takes the inputs, the outputs, two work arrays and the number of a memory.
type Generated =
    unsafe extern "C" fn(*const *const f64, *const *mut f64, *mut i64, *mut f64, c_int) -> c_int;

/// A model, and what CasADi makes of it. Each pair is for the rates and for the Jacobian.
pub struct Problem {
    pub text: String,
    pub states: Vec<String>,
    pub at: Vec<f64>,
    pub values: [Vec<f64>; 2],
    pub pattern: Vec<(usize, usize)>,
    functions: [Generated; 2],
}

impl Problem {
    /// Runs the C of the rates (0) or of the Jacobian (1).
    pub fn run_c(&self, function: usize, out: &mut [f64]) {
        assert!(out.len() >= self.values[function].len());
        let (inputs, outputs) = ([self.at.as_ptr()], [out.as_mut_ptr()]);
        // SAFETY: it reads one number for each state, and writes as many as `values` has. The C of a
        // scalar graph keeps its temporaries in locals, and touches no work array.
        unsafe {
            self.functions[function](
                inputs.as_ptr(),
                outputs.as_ptr(),
                ptr::null_mut(),
                ptr::null_mut(),
                0,
            );
        }
    }
}

pub struct Casadi {
    child: Child,
    answers: BufReader<ChildStdout>,
    directory: PathBuf,
    prepared: usize,
}

impl Casadi {
    /// Fails unless `$PYTHON`, or else `python3`, has CasADi.
    pub fn start() -> Fallible<Self> {
        let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        if !Command::new(&python).args(["-c", "import casadi"]).output()?.status.success() {
            return Err("CasADi is not installed: run `pip install casadi`".into());
        }
        let directory = env::temp_dir().join(format!("exprforge-models-{}", process::id()));
        fs::create_dir(&directory)?;
        let mut child = Command::new(python)
            .args(["-c", include_str!("peer.py")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or("Python has no output")?);
        Ok(Self { child, answers, directory, prepared: 0 })
    }

    /// Builds a ring of so many `cells` of the model in a file, or with 1 the model itself.
    pub fn prepare(&mut self, model: &Path, cells: usize) -> Fallible<Problem> {
        // A library is known by its path, so each has another.
        self.prepared += 1;
        let directory = self.directory.join(self.prepared.to_string());
        fs::create_dir(&directory)?;
        self.send(&format!("prepare\t{}\t{cells}\t{}", model.display(), directory.display()))?;
        let (states, at, values) = (self.line()?, self.line()?, [self.line()?, self.line()?]);
        let pattern = self.line()?.into_iter().zip(self.line()?).collect();
        let library =
            CString::new(directory.join("model.so").into_os_string().into_encoded_bytes())?;
        let functions = [load(&library, c"rates")?, load(&library, c"slopes")?];
        let text = fs::read_to_string(directory.join("model.txt"))?;
        Ok(Problem { text, states, at, values, pattern, functions })
    }

    /// The seconds that its interpreter takes for the latest rates and Jacobian.
    pub fn time(&mut self) -> Fallible<Vec<f64>> {
        self.send("time")?;
        self.line()
    }

    fn send(&mut self, request: &str) -> Fallible {
        Ok(writeln!(self.child.stdin.as_ref().ok_or("Python has no input")?, "{request}")?)
    }

    fn line<T: FromStr<Err: std::error::Error + 'static>>(&mut self) -> Fallible<Vec<T>> {
        let mut line = String::new();
        if self.answers.read_line(&mut line)? == 0 {
            return Err("CasADi stopped".into());
        }
        Ok(line.split_whitespace().map(str::parse).collect::<Result<_, _>>()?)
    }
}

impl Drop for Casadi {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        _ = self.child.wait();
        _ = fs::remove_dir_all(&self.directory);
    }
}

fn load(library: &CStr, name: &CStr) -> Fallible<Generated> {
    const RTLD_NOW: c_int = 2;
    // SAFETY: both strings end in a zero. The library is never closed, and CasADi gives each of its
    // functions the signature `Generated`.
    let function = unsafe {
        let handle = dlopen(library.as_ptr(), RTLD_NOW);
        let address = if handle.is_null() { handle } else { dlsym(handle, name.as_ptr()) };
        mem::transmute::<*mut c_void, Option<Generated>>(address)
    };
    Ok(function.ok_or_else(|| format!("cannot load {name:?} from {library:?}"))?)
}
