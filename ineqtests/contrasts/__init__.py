"""Studentised contrasts at many scales, judged together by random signs."""
