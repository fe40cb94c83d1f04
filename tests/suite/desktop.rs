//! The real window as a desktop program: dialogs, recent files and recovery.
