"""Regression tests: the files, results and interface of the released version keep working.

`format_1/` holds what users could have stored with 0.1.0 (commit fa0951a), and what that release
made of it. It never changes: if a test here fails, mend the code. Only the public API is used.
"""
