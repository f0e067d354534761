from sat2ising.cli import main

if __name__ == "__main__":
    main()
