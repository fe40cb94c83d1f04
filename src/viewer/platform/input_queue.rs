//! Hands input to egui so that its effect does not depend on how fast the frames are.
//!
//! egui gives all of a frame's keys to the widget that had the focus when the frame began. If E and
//! the text typed after it shared a frame, the text would be taken for shortcuts. So a *command*,
//! which is any key that may move the focus, shares its frame with no other press. The keys after a
//! command or a click wait until the focus has settled. Plain typing and pointer motion are held up
//! only by what came before them.

use std::collections::VecDeque;

use egui::{Event, Key};

/// A pane that a command opens takes the focus in the next frame, and claims Tab and the arrow keys
/// in the frame after that.
const SETTLING_FRAMES: u8 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Press {
    Command,
    Typing,
    /// A pointer button going down or up.
    Button,
}

#[derive(Default)]
pub struct InputQueue {
    events: VecDeque<Event>,
    /// The number of frames that must pass before the next key.
    settling: u8,
    /// The last key that was handed over, while it is down. Its repeats do not wait, or they would
    /// pile up.
    held: Option<Key>,
}

impl InputQueue {
    pub fn extend(&mut self, events: impl IntoIterator<Item = Event>) {
        self.events.extend(events);
    }

    pub fn needs_frame(&self) -> bool {
        self.settling > 0 || !self.events.is_empty()
    }

    /// Whether any key or click is waiting.
    pub fn has_presses(&self) -> bool {
        self.events.iter().any(|event| self.press(event, true).is_some())
    }

    /// Returns the events of the next frame. `is_typing` says that a text field has the focus.
    pub fn next_frame(&mut self, is_typing: bool) -> Vec<Event> {
        let mut frame = Vec::new();
        let mut taken = None;
        while let Some(event) = self.events.front() {
            let press = self.press(event, is_typing);
            let waits = match press {
                Some(Press::Command) => self.settling > 0 || taken.is_some(),
                Some(Press::Typing) => {
                    self.settling > 0 || taken.is_some_and(|it| it != Press::Typing)
                }
                Some(Press::Button) => taken.is_some_and(|it| it != Press::Button),
                // A click is read with the modifiers that its frame ends with.
                None => taken == Some(Press::Button) && matches!(event, Event::ModifiersChanged(_)),
            };
            if waits {
                break;
            }
            match *event {
                Event::Key { key, pressed, .. } => self.held = pressed.then_some(key),
                Event::WindowFocused(_) => self.held = None,
                _ => {}
            }
            taken = press.or(taken);
            frame.extend(self.events.pop_front());
        }
        self.settling = match taken {
            Some(Press::Command | Press::Button) => SETTLING_FRAMES,
            _ => self.settling.saturating_sub(1),
        };
        frame
    }

    fn press(&self, event: &Event, is_typing: bool) -> Option<Press> {
        match event {
            Event::Key { key, pressed: true, modifiers, .. } if self.held != Some(*key) => {
                let leaves_field = matches!(key, Key::Escape | Key::Enter | Key::Tab);
                let is_shortcut = modifiers.command || modifiers.ctrl;
                let is_plain = is_typing && !leaves_field && !is_shortcut;
                Some(if is_plain { Press::Typing } else { Press::Command })
            }
            // A key's text follows its press, and stays with it. Other text has no key of its own.
            Event::Text(_) if self.held.is_none() => Some(Press::Typing),
            Event::Ime(_) | Event::Paste(_) => Some(Press::Typing),
            Event::Copy | Event::Cut => Some(Press::Command),
            Event::PointerButton { .. } => Some(Press::Button),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A letter is that key's press, text and release, and a capital is one with no release. `^` is
    /// Escape, `*` a button, `~` a change of modifiers and `.` a movement of the pointer.
    fn events(symbol: char) -> Vec<Event> {
        let modifiers = Default::default();
        let pos = Default::default();
        let key = |key, pressed| Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers,
        };
        match symbol {
            '^' => vec![key(Key::Escape, true), key(Key::Escape, false)],
            '*' => vec![Event::PointerButton {
                pos,
                button: egui::PointerButton::Primary,
                pressed: true,
                modifiers,
            }],
            '~' => vec![Event::ModifiersChanged(modifiers)],
            '.' => vec![Event::PointerMoved(pos)],
            letter => {
                let named = Key::from_name(&letter.to_string()).unwrap();
                let release = letter.is_lowercase().then(|| key(named, false));
                [key(named, true), Event::Text(letter.into())].into_iter().chain(release).collect()
            }
        }
    }

    /// `frames` is the input, with a bar wherever a frame must end.
    #[track_caller]
    fn assert_frames(is_typing: bool, frames: &str) {
        let all = |text: &str| text.chars().flat_map(events).collect::<Vec<_>>();
        let mut queue = InputQueue::default();
        queue.extend(all(&frames.replace('|', "")));
        for frame in frames.split('|') {
            assert!(queue.needs_frame());
            assert_eq!(queue.next_frame(is_typing), all(frame), "{frame}");
        }
        assert!(!queue.needs_frame());
    }

    #[test]
    fn keys_wait_for_the_focus_to_settle() {
        assert_frames(false, "e.|||f||");
        assert_frames(true, "ab|^|||c");
        assert_frames(true, "ab|**|||c");
    }

    #[test]
    fn typing_repeats_and_clicks_do_not_wait() {
        assert_frames(true, "ab.~c");
        assert_frames(false, "NNNN||");
        assert_frames(false, ".*.*.**||");
    }

    #[test]
    fn a_click_keeps_its_modifiers() {
        assert_frames(false, "~**|~|");
    }
}
