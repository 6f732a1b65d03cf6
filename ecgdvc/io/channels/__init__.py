"""From the channels that any reader finds to a recording: lead choice, units and limits."""
