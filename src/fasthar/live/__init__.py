"""`fasthar live`: samples from phones and boards, classified as they arrive.

    a source -> its Phone in the Hub -> Stream -> JSON lines and the page
                                     -> Recorder

Everything runs on one event loop, so nothing here needs a lock. docs/live.md is the manual.
"""
