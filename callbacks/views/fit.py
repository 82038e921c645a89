def connect(wiring):
    pass
