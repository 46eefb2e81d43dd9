"""What a visitor is working on, kept between two drawings of a page."""
