//! Ctrl-C, SIGTERM and SIGHUP. They belong to the whole process, so only the command line has them.

use std::sync::{Mutex, Once, PoisonError};

use super::failure::INTERRUPTED;
use crate::execute::CancelToken;

/// The token of the command that is running. A process has one handler, but may run many commands.
static CURRENT: Mutex<Option<CancelToken>> = Mutex::new(None);

/// Makes a signal cancel `token`. A second one ends the process at once.
pub(super) fn cancel_on_interrupt(token: &CancelToken) {
    static LISTENING: Once = Once::new();
    *CURRENT.lock().unwrap_or_else(PoisonError::into_inner) = Some(token.clone());
    LISTENING.call_once(listen);
}

fn on_signal() {
    match &*CURRENT.lock().unwrap_or_else(PoisonError::into_inner) {
        Some(token) if !token.is_cancelled() => token.cancel(),
        _ => std::process::exit(INTERRUPTED.into()),
    }
}

/// If this fails, a signal simply ends the process, and the journal has all but its last moments.
#[cfg(unix)]
fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // `nohup` has SIGHUP ignored, and a script's background jobs have SIGINT ignored, on purpose.
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter();
    let wanted = wanted.filter(|&signal| !is_ignored(signal));
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) {
        std::thread::spawn(move || signals.forever().for_each(|_| on_signal()));
    }
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zeros are valid. With no new action given, the
    // call changes nothing, and only writes the present action into `present`.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn listen() {
    let _ = ctrlc::set_handler(on_signal);
}
