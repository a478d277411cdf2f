"""Where bytes come from: folders and archives, and the encodings that people save in."""
