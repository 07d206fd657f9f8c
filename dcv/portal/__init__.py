"""The portal's frame: lists, detail pages, action forms and the home page."""
