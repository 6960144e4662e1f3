from mrrc_verify.cli import entry

if __name__ == "__main__":
    entry()
