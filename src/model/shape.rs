//! What is placed.

use super::error::InputError;

/// Sizes, coordinates and weights stay below this, so that no square or sum of them overflows.
pub const LARGEST_NUMBER: f64 = 1e100;

/// A shape is stretched into a disk or a square, and its rounding with it.
const MOST_ELONGATION: f64 = 1e6;

/// The closed shape that is placed. The rest of the API calls any of them a disk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub(crate) kind: ShapeKind,
    pub(crate) half_width: f64,
    pub(crate) half_height: f64,
    pub(crate) angle_degrees: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeKind {
    Disk,
    Rectangle,
    Ellipse,
}

impl Shape {
    /// A disk of this radius.
    pub fn disk(radius: f64) -> Self {
        Self { kind: ShapeKind::Disk, half_width: radius, half_height: radius, angle_degrees: 0.0 }
    }

    /// A rectangle of this full width and height.
    pub fn rectangle(width: f64, height: f64) -> Self {
        Self { kind: ShapeKind::Rectangle, ..Self::ellipse(width, height) }
    }

    /// An ellipse of this full width and height.
    pub fn ellipse(width: f64, height: f64) -> Self {
        Self {
            kind: ShapeKind::Ellipse,
            half_width: width / 2.0,
            half_height: height / 2.0,
            angle_degrees: 0.0,
        }
    }

    /// The same shape with its width turned anticlockwise from the x axis.
    #[must_use]
    pub fn turned(self, angle_degrees: f64) -> Self {
        Self { angle_degrees, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), InputError> {
        let (field, what, full) = match self.kind {
            ShapeKind::Disk => ("radius", "the radius", 1.0),
            ShapeKind::Rectangle => ("rectangle", "the width and the height", 2.0),
            ShapeKind::Ellipse => ("ellipse", "the width and the height", 2.0),
        };
        for size in [self.half_width * full, self.half_height * full] {
            if size.is_nan() || size <= 0.0 {
                return Err(InputError::new(field, format!("{what} must be above 0, not {size}")));
            }
            if !(1.0 / LARGEST_NUMBER..=LARGEST_NUMBER).contains(&size) {
                let reason = format!("{what} must be between 1e-100 and 1e100, not {size:e}");
                return Err(InputError::new(field, reason));
            }
        }
        let (width, height) = (self.half_width, self.half_height);
        if width.max(height) > MOST_ELONGATION * width.min(height) {
            return Err(InputError::new(field, "one side is over a million times the other"));
        }
        if !self.angle_degrees.is_finite() {
            let reason = format!("the angle must be a number, not {}", self.angle_degrees);
            return Err(InputError::new(field, reason));
        }
        Ok(())
    }
}
