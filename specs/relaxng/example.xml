<foo><bar1 xmlns="http://www.example.com/n1"/><bar2 xmlns="http://www.example.com/n2"/></foo>
