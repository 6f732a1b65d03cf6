"""Arrays in, arrays out, for more than one model: resampling, filters and segments."""
