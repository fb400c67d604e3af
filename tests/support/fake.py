import fakeredis


class FakeRedis(fakeredis.FakeRedis):
    """fakeredis cannot read the line of flags that begins a script, so it becomes a comment."""

    def execute_command(self, *words, **options):
        if words[0] == "EVAL" and words[1].startswith("#!"):
            words = ("EVAL", f"--{words[1]}", *words[2:])
        return super().execute_command(*words, **options)
